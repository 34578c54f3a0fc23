"""What `ProxySvar` records, and how it shows it."""
