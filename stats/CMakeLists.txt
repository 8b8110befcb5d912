add_module(stats LIBRARIES Boost::headers)
