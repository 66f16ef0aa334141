# Compiles Chart.js and the files in assets/ into cavistat_report, so that a report needs no other file.

find_file(CAVISTAT_CHART_JS chart.min.js PATHS /usr/local/share /usr/share PATH_SUFFIXES javascript/chart.js
          DOC "chart.min.js of Chart.js 3")
if(NOT EXISTS "${CAVISTAT_CHART_JS}")
  message(FATAL_ERROR "Chart.js 3 was not found: install libjs-chart.js, or set CAVISTAT_CHART_JS to its chart.min.js")
endif()

# Reads the files into <variable>, for a C++ raw string that ends up inside an HTML element.
function(cavistat_read_assets variable)
  set(joined "")
  foreach(file ${ARGN})
    file(READ "${file}" text)
    if(text MATCHES "\\)asset\"|</script|</style|<!--")
      message(FATAL_ERROR "${file} cannot be embedded: it holds '${CMAKE_MATCH_0}'")
    endif()
    string(APPEND joined "${text}")
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${file}")
  endforeach()
  set(${variable} "${joined}" PARENT_SCOPE)
endfunction()

set(assets "${CMAKE_CURRENT_LIST_DIR}/assets")
cavistat_read_assets(CHART_LIBRARY "${assets}/chart_notice.txt" "${CAVISTAT_CHART_JS}")
cavistat_read_assets(REPORT_SCRIPT "${assets}/axes.js" "${assets}/doubts.js" "${assets}/extras.js" "${assets}/plot.js"
                     "${assets}/svg.js" "${assets}/saving.js" "${assets}/figure.js")
cavistat_read_assets(REPORT_STYLE "${assets}/report.css")
if(NOT CHART_LIBRARY MATCHES "Chart\\.js v3\\.")
  message(FATAL_ERROR "${CAVISTAT_CHART_JS} is not Chart.js 3: set CAVISTAT_CHART_JS to a chart.min.js that is")
endif()

configure_file("${CMAKE_CURRENT_LIST_DIR}/assets.cpp.in" assets.cpp @ONLY)
target_sources(cavistat_report PRIVATE "${CMAKE_CURRENT_BINARY_DIR}/assets.cpp")
