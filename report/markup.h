#pragma once

#include <fmt/format.h>

#include <string>
#include <string_view>
#include <type_traits>
#include <utility>

namespace boresight::report {

/// A piece of HTML or SVG. Tags get into one only from the literal pattern of Markup::format();
/// every other string is text and is escaped, fit for an element or a quoted attribute.
class Markup {
  template <class T>
  static constexpr bool kIsNumber = std::is_arithmetic_v<T> && !std::is_same_v<T, char>;
  template <class T>
  using Argument = std::conditional_t<kIsNumber<T>, T, std::string>;

 public:
  Markup() = default;
  Markup(std::string_view text);
  Markup(const std::string& text) : Markup(std::string_view{text}) {}
  Markup(const char* text) : Markup(std::string_view{text}) {}

  /// As fmt::format(), with numbers, text and other Markup as arguments.
  template <class... Args>
  static Markup format(fmt::format_string<Argument<Args>...> pattern, const Args&... args) {
    Markup result;
    result.source_ = fmt::format(pattern, argument(args)...);
    return result;
  }

  Markup& operator+=(const Markup& more) {
    source_ += more.source_;
    return *this;
  }
  friend Markup operator+(Markup a, const Markup& b) { return std::move(a += b); }

  bool empty() const { return source_.empty(); }
  const std::string& source() const { return source_; }

 private:
  template <class T>
  static Argument<T> argument(const T& value) {
    if constexpr (kIsNumber<T>) {
      return value;
    } else {
      return Markup(value).source_;
    }
  }

  std::string source_;
};

}  // namespace boresight::report
