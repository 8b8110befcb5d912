add_room(gen)
target_link_libraries(triplemill_gen PUBLIC triplemill_io Boost::headers)
