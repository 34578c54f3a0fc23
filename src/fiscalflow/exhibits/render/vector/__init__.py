"""A small renderer of our own, which writes a figure's PDF and SVG from one layout.

It exists for speed alone. Only `render.figures` calls it, and falls back on Matplotlib's writers if it fails.
"""
