#pragma once

#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>

namespace boresight::io {

constexpr bool is_digit(char c) {
  return c >= '0' && c <= '9';
}

/// Of ASCII letters only, whatever the locale.
std::string to_lower(std::string_view text);

/// Whether the text holds one of these lower-case words, in any letter case.
bool mentions_any(std::string_view text, std::initializer_list<std::string_view> words);

/// Without spaces, tabs and carriage returns at either end.
std::string_view trim(std::string_view text);

/// Runs of digits compare as numbers: "2.png" comes before "10.png".
bool natural_less(std::string_view a, std::string_view b);

/// These take the whole text or nothing. A number may be "nan" or "inf".
std::optional<double> parse_number(std::string_view text);
std::optional<std::int64_t> parse_integer(std::string_view text);

/// Removes the first UTF-8 character from a text that is not empty.
/// A byte that starts no valid character is taken as U+FFFD.
char32_t take_character(std::string_view& text);

/// One line of valid UTF-8 that a terminal only shows: control characters become "\x1b" and the
/// like.
std::string printable(std::string_view text);

/// A user's text for a message: printable, in quotes, and cut short if long.
std::string in_quotes(std::string_view text);

/// "1 image", "2 images".
std::string count_of(std::size_t count, std::string_view noun);

}  // namespace boresight::io
