file(GLOB sources CONFIGURE_DEPENDS support/*.cpp)
target_sources(cabsim PRIVATE ${sources})
