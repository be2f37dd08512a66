"""Build the warehouse with dbt, and query it."""
