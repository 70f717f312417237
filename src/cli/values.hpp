#pragma once

// The values of options. Each `to_` function throws InputError, naming the option.

#include <cstdint>
#include <limits>
#include <string>
#include <string_view>
#include <vector>

#include "lovasz/sampler.hpp"

namespace lovasz::cli {

/// Accepts forms such as "1000000" and "1e6".
std::uint64_t to_whole(std::string_view option, std::string_view text,
                       std::uint64_t most = std::numeric_limits<std::uint64_t>::max());
std::uint32_t to_small_whole(std::string_view option, std::string_view text);
/// Accepts a whole number from 1 to 2^31 - 1.
std::uint32_t to_count(std::string_view option, std::string_view text);
double to_real(std::string_view option, const std::string& text);
double to_positive(std::string_view option, std::string_view text);
/// Bytes, with K, M, G or T for powers of 1024.
std::uint64_t to_bytes(std::string_view option, std::string_view text);
/// The position of `text` among the choices. The error suggests the nearest.
std::size_t to_choice(std::string_view what, std::string_view text,
                      const std::vector<std::string_view>& choices);
/// "a, b or c", for one word or more.
std::string alternatives(const std::vector<std::string_view>& words);
std::vector<std::string_view> format_names();
std::vector<std::string_view> result_format_names();
SampleFormat to_format(std::string_view text);
/// Turns "1e1,2.0" into "10,2". A list with anything but whole numbers stays as it is.
std::string with_plain_numbers(const std::string& list);
/// The pieces between commas, spaces and brackets.
std::vector<std::string> to_list(const std::vector<std::string>& texts);

}  // namespace lovasz::cli
