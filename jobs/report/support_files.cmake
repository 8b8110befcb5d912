# Puts what a report's page is made of into lib/triplemill/report. Vega is optional.

set(web ${CMAKE_CURRENT_LIST_DIR}/web)
set(target ${TRIPLEMILL_SUPPORT_DIR}/report)
foreach(file chart_parts.js charts.js page.js page.css)
  configure_file(${web}/${file} ${target}/${file} COPYONLY)
endforeach()

set(TRIPLEMILL_VEGA /usr/share/javascript/vega CACHE PATH
    "Vega 5, for the charts of reports: a vega.min.js, or the folder of Debian's libjs-vega")

set(notice "/* Vega: copyright 2015-2023 University of Washington Interactive Data Lab, under the
   BSD 3-Clause licence. It includes D3: copyright 2010-2023 Mike Bostock, under the ISC licence. */
")
set(bundle ${TRIPLEMILL_VEGA})
if(IS_DIRECTORY "${bundle}")
  string(APPEND bundle /vega.min.js)
endif()

if(EXISTS "${bundle}")
  file(READ ${bundle} code)
  file(WRITE ${target}/vega.min.js "${notice}${code}")
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${bundle})
elseif(EXISTS "${TRIPLEMILL_VEGA}/vega-view.min.js")
  file(READ ${web}/vega_modules.js code)
  file(WRITE ${target}/vega.min.js "${notice}${code}")
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${web}/vega_modules.js)
  # Each comes after those that it needs.
  foreach(name util canvas time format loader dataflow scale scenegraph statistics expression
          selection functions event-selector parser runtime view transforms view-transforms encode)
    file(READ ${TRIPLEMILL_VEGA}/vega-${name}.min.js code)
    file(APPEND ${target}/vega.min.js
         "addVegaModule('${name}', (exports, module, require) => {\n${code}\n});\n")
  endforeach()
else()
  message(WARNING "Vega is not at '${TRIPLEMILL_VEGA}', so `triplemill report` will write tables "
                  "but no page. Install libjs-vega, or set TRIPLEMILL_VEGA to a vega.min.js.")
endif()
