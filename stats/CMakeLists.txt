add_module(stats OPTIMIZE 2 HOT neighbours LIBRARIES boost_headers)
