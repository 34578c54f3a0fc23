"""Exhibits and findings that set states or countries side by side, pooled or not."""
