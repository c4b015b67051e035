"""Rule O6: which desk may work a station. Nothing here keeps trains apart."""
