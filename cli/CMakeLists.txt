file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_executable(rel_command ${sources})
rel_configure(rel_command)
target_link_libraries(rel_command PRIVATE rel::rel fmt::fmt CLI11::CLI11 nlohmann_json::nlohmann_json
                                          ${REL_EDIT_LIBRARY})
set_target_properties(rel_command PROPERTIES OUTPUT_NAME rel)
