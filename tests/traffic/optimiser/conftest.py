from ctc.traffic.optimiser.search import has_cp_sat

collect_ignore = [] if has_cp_sat() else ["test_search.py"]
