"""What counts as one instant. The kernel is compiled with this file."""

# Times that differ by less than this share are one instant, so that 0.1 + 0.2 is 0.3.
SAME_INSTANT = 1e-12


def most_events_at_once(components: int) -> int:
    """More events than this at one instant are taken for a loop of zero delays."""
    return 1000 + 20 * components
