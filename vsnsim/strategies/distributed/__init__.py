"""Cameras that choose their own pans and routes. Gateways only collect."""
