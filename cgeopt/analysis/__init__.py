"""What runs a model many times, or joins two models."""
