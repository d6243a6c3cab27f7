"""What a camera knows about its background: which parts of it are bare ground."""
