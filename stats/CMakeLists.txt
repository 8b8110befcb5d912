add_module(stats LIBRARIES boost_headers)
