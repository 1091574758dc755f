"""How algorithms, routers and strategies are found, copied and guarded."""
