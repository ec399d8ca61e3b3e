"""What every layer uses: errors, argument checks, progress, files, small containers and graph searches."""
