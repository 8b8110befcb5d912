add_room(slurm)
target_link_libraries(triplemill_slurm PUBLIC triplemill_io)
