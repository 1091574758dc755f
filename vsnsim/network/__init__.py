"""Link models and routing trees."""
