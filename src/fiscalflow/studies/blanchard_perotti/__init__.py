"""Blanchard and Perotti (2002): the effects of US taxes and spending on output."""
