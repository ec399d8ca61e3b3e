"""From what a user wrote to the core that the stepper and the kernel run. `assembly.core_of` is the way in."""
