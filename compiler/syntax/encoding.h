// Text encodings: files become UTF-8 here, and nowhere else.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace rel::syntax {

struct Character {
  char32_t code = 0;
  std::size_t bytes = 0;  // zero where the text is not UTF-8
};

Character first_character(std::string_view text);
std::size_t count_characters(std::string_view text);
// The offset of the byte after the first `count` characters.
std::size_t skip_characters(std::string_view text, std::size_t count);

// With the minus and comparison signs of typeset text spelt in ASCII.
std::string plain_signs(std::string_view text);
// With the micro sign as the Greek mu, since the two look the same.
std::string plain_name(std::string_view name);

// Reads UTF-8 with or without a byte-order mark, UTF-16 and UTF-32, and failing those the encoding that an
// XML declaration names, or else Windows-1252. A byte that means nothing in the detected encoding becomes
// U+FFFD.
std::string to_utf8(std::string bytes);
// The name of the encoding that an XML text declares, if `to_utf8` needed it and does not know it.
std::string unknown_encoding(std::string_view text);

}  // namespace rel::syntax
