#include <fmt/format.h>

#include "lovasz/names.hpp"

namespace lovasz {

std::string printable(std::string_view text) {
  std::string shown;
  const auto byte = [&](std::size_t at) { return static_cast<unsigned char>(text[at]); };
  for (std::size_t i = 0; i < text.size(); ++i) {
    // In UTF-8, the controls from 0x80 to 0x9f follow the byte 0xc2.
    const bool wide = byte(i) == 0xc2 && i + 1 < text.size() && (byte(i + 1) & 0xe0) == 0x80;
    i += wide ? 1 : 0;
    if (wide || byte(i) == 0x7f || (byte(i) < ' ' && (text[i] != '\t' || i == 0))) {
      shown += fmt::format("\\x{:02x}", byte(i));
    } else {
      shown += text[i];
    }
  }
  return shown;
}

std::string csv_field(std::string_view name) {
  std::string text = printable(name);
  // A spreadsheet would run such a name as a formula.
  const std::size_t start = text.find_first_not_of(" \t");
  if (start != std::string::npos && text.find_first_of("=+-@") == start) text.insert(0, 1, '\'');
  if (text.find_first_of(",\"\t;") == std::string::npos) return text;
  std::string field = "\"";
  for (const char c : text) field.append(c == '"' ? 2 : 1, c);
  return field + '"';
}

}  // namespace lovasz
