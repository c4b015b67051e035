"""Traffic management: train tracking, route setting, the forecast, advice and the train graph."""
