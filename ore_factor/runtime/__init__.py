"""What any long computation needs: deadlines, progress, tasks and their schedule, Sage and the kernels."""
