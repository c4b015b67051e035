"""`ctc emulate`: the simulated railway as the equipment at the far end of a mapping file."""
