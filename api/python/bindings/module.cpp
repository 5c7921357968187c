#include <exception>
#include <utility>

#include "api/python/bindings/bindings.h"
#include "core/error.h"
#include "core/setting.h"
#include "core/version.h"

namespace boresight::api {
namespace {

void raise_as(const char* name, std::string_view place, std::string_view cause,
              std::string_view remedy) {
  const py::object type = py::module_::import("boresight._errors").attr(name);
  PyErr_SetObject(type.ptr(), type(to_text(place), to_text(cause), to_text(remedy)).ptr());
}

void translate(std::exception_ptr thrown) {
  try {
    if (thrown) std::rethrow_exception(std::move(thrown));
  } catch (const Error& error) {
    raise_as("Error", error.place(), error.cause(), error.remedy());
  } catch (const cli::UsageError& error) {
    raise_as("UsageError", "", error.what(),
             "Check the arguments; the option --no-board, say, is the keyword no_board");
  }
}

}  // namespace
}  // namespace boresight::api

PYBIND11_MODULE(_core, module) {
  namespace api = boresight::api;
  // So that the files and the findings are the command line's.
  boresight::setting_prefix = "--";
  pybind11::register_local_exception_translator(api::translate);
  module.attr("version") = boresight::version();
  api::bind_commands(module);
  api::bind_calibrations(module);
  api::bind_recordings(module);
  api::bind_boards(module);
}
