# Files are compiled together in a few units, which takes a third of the time: the headers are most
# of what a small file costs. So private names must differ within a namespace.

# The library's units take about equally long, so that no core waits for one long one. A folder that
# no pattern matches is a unit of its own.
set(lovasz_units "^methods/[d-q]" "^(methods/[a-c]|cnf/)" "^(methods|lemma|circuit)/" "^(api|plan)/"
                 "^(run|cover|exec)/")

function(lovasz_unity target root)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${LOVASZ_UNITY} UNITY_BUILD_MODE GROUP)
  foreach(source IN LISTS ARGN)
    cmake_path(RELATIVE_PATH source BASE_DIRECTORY ${root} OUTPUT_VARIABLE inside)
    string(REGEX MATCH "^[a-z]+" group ${inside})
    foreach(pattern IN LISTS lovasz_units)
      if(inside MATCHES "${pattern}" AND target STREQUAL lovasz)
        string(REGEX MATCHALL "[a-z]+" words "${pattern}")
        list(JOIN words _ group)
        break()
      endif()
    endforeach()
    if(LOVASZ_ONE_UNIT)
      set(group whole)
    endif()
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
  endforeach()
endfunction()

# Highway compiles a kernel by including its file again for each vector target, so CMake's units
# will not do. This replaces the files in the list `variable` by a few that include them. They are
# short, and come last, so that they fill the time in which a core would be idle.
function(lovasz_unite_kernels variable)
  set(units 6)
  set(sources)
  set(place 0)
  foreach(source IN LISTS ${variable})
    file(STRINGS ${source} dispatches REGEX "hwy/foreach_target.h")
    if(dispatches)
      math(EXPR place "(${place} + 1) % ${units}")
      string(APPEND includes_${place} "#include \"${source}\"\n")
    else()
      list(APPEND sources ${source})
    endif()
  endforeach()
  math(EXPR last "${units} - 1")
  foreach(place RANGE ${last})
    set(unit ${PROJECT_BINARY_DIR}/Unity/kernels_${place}.cpp)
    set(name_unit "#undef HWY_TARGET_INCLUDE\n#define HWY_TARGET_INCLUDE \"${unit}\"\n")
    file(CONFIGURE OUTPUT ${unit} CONTENT
         "${name_unit}#include <hwy/foreach_target.h>\n${includes_${place}}${name_unit}")
    list(PREPEND sources ${unit})
  endforeach()
  set(${variable} ${sources} PARENT_SCOPE)
endfunction()
