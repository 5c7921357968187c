#include "io/video/libav.h"

#include <dlfcn.h>
#include <fmt/format.h>

#include <array>

#include "core/error.h"
#include "io/base/strings.h"

namespace boresight::io {
namespace {

void* load_library(std::string_view name, int version) {
  const std::string file = fmt::format("{}.so.{}", name, version);
  if (void* const library = ::dlopen(file.c_str(), RTLD_LAZY | RTLD_LOCAL)) return library;
  throw Error(
      file, "videos need this library of FFmpeg's, and it cannot be loaded",
      fmt::format("Install it; on Debian or Ubuntu, with 'apt install {}{}'", name, version));
}

Libav load_libav() {
  // Each also finds the functions of the libraries that it uses.
  const std::array libraries{load_library("libavformat", LIBAVFORMAT_VERSION_MAJOR),
                             load_library("libswscale", LIBSWSCALE_VERSION_MAJOR)};
  const auto find = [&]<class Function>(const char* name, Function& function) {
    for (void* const library : libraries) {
      function = reinterpret_cast<Function>(::dlsym(library, name));
      if (function != nullptr) return;
    }
    throw Error(name, "FFmpeg's libraries lack this function", "Install them again");
  };
  Libav av;
#define BORESIGHT_FIND(name) find(#name, av.name);
  BORESIGHT_LIBAV_FUNCTIONS(BORESIGHT_FIND)
#undef BORESIGHT_FIND
  av.av_log_set_level(AV_LOG_QUIET);
  return av;
}

}  // namespace

const Libav& libav() {
  static const Libav functions = load_libav();
  return functions;
}

void check_libav(int status, const std::string& name, const char* what) {
  if (status >= 0) return;
  std::array<char, AV_ERROR_MAX_STRING_SIZE> reason{};
  libav().av_strerror(status, reason.data(), reason.size());
  throw Error(name, fmt::format("{} ({})", what, to_lower(reason.data())),
              "Check that it plays; an MP4 file that was cut short does not");
}

}  // namespace boresight::io
