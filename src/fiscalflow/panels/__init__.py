"""Tidy series to the checked panels that studies estimate on."""
