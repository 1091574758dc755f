"""Routers, which choose relays and routes, and the contract that they share with plug-ins."""
