"""Kernels that assign whole customers to sites, and bound what any assignment can reach."""
