"""All the files that one config asks for, made in this process, in several, or on MPI ranks."""
