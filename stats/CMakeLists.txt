add_room(stats)
target_link_libraries(triplemill_stats PRIVATE Boost::headers)
