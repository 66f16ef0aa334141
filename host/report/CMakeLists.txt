cavistat_folder(cavistat_report cavistat/report
  COLD "html/(layout|page|plots/|table_markup)" cells escape rows units main_columns text_table wrapping)
target_link_libraries(cavistat_report PUBLIC cavistat_core PRIVATE cavistat_io nlohmann_json::nlohmann_json)
include(html/embed.cmake)
