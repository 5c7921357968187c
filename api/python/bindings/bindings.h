#pragma once

#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "cli/shared/options.h"
#include "core/finding.h"
#include "core/progress.h"
#include "models/observations.h"

namespace boresight::api {

// The package's Python files give these their public form. Arrays cross as plain buffers, so one
// build serves every version of NumPy.

namespace py = pybind11;
using py::literals::operator""_a;

void bind_commands(py::module_& module);
void bind_calibrations(py::module_& module);
void bind_recordings(py::module_& module);
void bind_boards(py::module_& module);

/// Options by their long names, with their values.
using GivenOptions = std::vector<std::pair<std::string, std::vector<std::string>>>;

/// Throws UsageError, also if a required option is absent.
void take_options(const cli::Options& options, const GivenOptions& given);

/// Does the work on another thread, without the GIL. This thread meanwhile calls `on_progress`,
/// unless it is None, and Python's signal handlers. If either raises, the work is cancelled, and
/// that exception is thrown once it has tidied up.
void run_interruptibly(const std::function<void(const Progress&)>& work,
                       const py::object& on_progress);

/// Bytes that are not UTF-8 become U+FFFD.
inline py::str to_text(std::string_view text) {
  return py::reinterpret_steal<py::str>(
      PyUnicode_DecodeUTF8(text.data(), std::ssize(text), "replace"));
}

template <class Number>
py::bytearray to_bytes(const std::vector<Number>& numbers) {
  return {reinterpret_cast<const char*>(numbers.data()), numbers.size() * sizeof(Number)};
}

/// The ids as int32, the pixels as float64, and whether the view floats.
inline py::tuple to_tuple(const View& view) {
  std::vector<std::int32_t> ids;
  std::vector<double> pixels;
  for (const Corner& corner : view.corners) {
    ids.push_back(corner.id);
    pixels.insert(pixels.end(), {corner.pixel.x(), corner.pixel.y()});
  }
  return py::make_tuple(to_bytes(ids), to_bytes(pixels), view.floating);
}

/// As in summary.json.
inline py::list to_list(std::span<const Finding> findings) {
  py::list list;
  for (const Finding& finding : findings) {
    list.append(py::dict("code"_a = finding.code(), "severity"_a = to_string(finding.severity),
                         "message"_a = to_text(finding.message),
                         "advice"_a = to_text(finding.advice)));
  }
  return list;
}

}  // namespace boresight::api
