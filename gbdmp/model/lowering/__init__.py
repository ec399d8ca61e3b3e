"""From what a user wrote to the core that the engines run. `assembly.core_of` is the way in."""
