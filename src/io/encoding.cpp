#include <iconv.h>

#include <algorithm>
#include <cerrno>
#include <clocale>
#include <cstring>
#include <cwctype>

#include "io/lines.hpp"
#include "io/source.hpp"

namespace lovasz::io {
namespace {

using namespace std::string_view_literals;

/// Converts from one encoding to another.
class Converter : public exec::Immovable {
 public:
  explicit Converter(const char* from, const char* to = "UTF-8") : handle_(iconv_open(to, from)) {
    if (reinterpret_cast<std::intptr_t>(handle_) == -1) {
      throw Undecodable{std::string("this system cannot read ") + from};
    }
  }
  ~Converter() { iconv_close(handle_); }

  /// Moves all it can from `in` to `out`, and returns false at a sequence that is not valid.
  bool convert(std::string& in, std::string& out) {
    const std::size_t before = out.size();
    out.resize(before + 4 * in.size());
    char* from = in.data();
    char* to = out.data() + before;
    std::size_t left = in.size();
    std::size_t room = out.size() - before;
    const bool failed = iconv(handle_, &from, &left, &to, &room) == static_cast<std::size_t>(-1);
    const bool invalid = failed && errno == EILSEQ;
    out.resize(out.size() - room);
    in.erase(0, in.size() - left);
    return !invalid;
  }

 private:
  iconv_t handle_;
};

class Utf8Transcoder final : public Source {
 public:
  Utf8Transcoder(std::unique_ptr<Source> inner, const char* encoding)
      : inner_(std::move(inner)), encoding_(encoding), converter_(encoding) {}

  std::size_t read(std::span<char> out) override {
    constexpr std::size_t kRawChunk = 1 << 14;
    while (ready_.empty()) {
      const std::size_t held = raw_.size();
      raw_.resize(held + kRawChunk);
      raw_.resize(held + inner_->read(std::span(raw_).subspan(held)));
      if (raw_.empty()) return 0;
      const bool ended = raw_.size() == held;
      if ((!converter_.convert(raw_, ready_) || ended) && ready_.empty()) {
        throw Undecodable{std::string("the ") + encoding_ + " text is damaged or cut off"};
      }
    }
    const std::size_t got = ready_.copy(out.data(), out.size());
    ready_.erase(0, got);
    return got;
  }

 private:
  std::unique_ptr<Source> inner_;
  const char* encoding_;
  Converter converter_;
  std::string raw_;
  std::string ready_;
};

/// Detects UTF-16 and UTF-32. Every format starts with an ASCII character, so the zero bytes reveal
/// the encoding even without a byte-order mark.
const char* wide_encoding(std::string_view head) {
  if (head.size() < 4) return nullptr;
  if (head.starts_with("\0\0"sv)) return head[3] == 0 ? nullptr : "UTF-32BE";
  if (head.ends_with("\0\0"sv)) return "UTF-32LE";
  if (head.starts_with("\xff\xfe") || head[1] == 0) return "UTF-16LE";
  if (head.starts_with("\xfe\xff") || head[0] == 0) return "UTF-16BE";
  return nullptr;
}

bool is_ascii(std::string_view text) {
  return std::ranges::all_of(text, [](char c) { return (c & 0x80) == 0; });
}

}  // namespace

std::unique_ptr<Source> decoded(std::unique_ptr<Source> source) {
  auto ahead = std::make_unique<Lookahead>(std::move(source));
  if (const char* encoding = wide_encoding(ahead->peek(4))) {
    ahead =
        std::make_unique<Lookahead>(std::make_unique<Utf8Transcoder>(std::move(ahead), encoding));
  }
  while (ahead->peek(3) == "\xef\xbb\xbf") ahead->skip(3);
  return ahead;
}

std::string to_utf8(std::string_view text) {
  std::string in(text);
  if (is_ascii(text)) return in;
  std::string out;
  if (Converter("UTF-8").convert(in, out) && in.empty()) return out;
  in = text;
  out.clear();
  Converter legacy("WINDOWS-1252");
  while (!legacy.convert(in, out)) {
    in.erase(0, 1);
    out += "\xef\xbf\xbd";
  }
  return out;
}

std::string case_folded(std::string_view text) {
  // A private locale is used, since a library must not change the locale of its host program.
  static const auto unicode = newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
  std::string narrow = lowered(text);
  if (is_ascii(text) || unicode == nullptr) return narrow;
  std::string wide;
  if (!Converter("UTF-8", "WCHAR_T").convert(narrow, wide)) return lowered(text);
  for (std::size_t at = 0; at < wide.size(); at += sizeof(wint_t)) {
    wint_t letter = 0;
    std::memcpy(&letter, &wide[at], sizeof letter);
    letter = towlower_l(letter, unicode);
    std::memcpy(&wide[at], &letter, sizeof letter);
  }
  narrow.clear();
  Converter("WCHAR_T").convert(wide, narrow);
  return narrow;
}

}  // namespace lovasz::io
