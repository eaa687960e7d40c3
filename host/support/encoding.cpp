#include "host/support/encoding.hpp"

#include <fmt/format.h>
#include <iconv.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdint>
#include <cstring>
#include <optional>
#include <string_view>

#include "cabsim/error.hpp"
#include "host/support/binary_formats.hpp"

namespace cabsim {
namespace {

using namespace std::string_view_literals;

struct Signature {
  std::string_view bytes;
  const char* meaning;
};

constexpr std::array byte_order_marks{
    Signature{"\xEF\xBB\xBF"sv, "UTF-8"}, Signature{"\xFF\xFE\0\0"sv, "UTF-32LE"},
    Signature{"\0\0\xFE\xFF"sv, "UTF-32BE"}, Signature{"\xFF\xFE"sv, "UTF-16LE"},
    Signature{"\xFE\xFF"sv, "UTF-16BE"}};

constexpr const char* fix_of_binary =
    "if it is data in a binary format, export it as CSV, or pass it from Python as an array or a "
    "data frame";

struct Conversion {
  std::string text;  ///< as far as it got
  bool complete = true;
};

Conversion convert(std::string& bytes, const char* from, const char* to = "UTF-8") {
  iconv_t converter = iconv_open(to, from);
  if (reinterpret_cast<std::intptr_t>(converter) == -1) {
    throw Error("iconv", fmt::format("this system cannot convert from {}", from),
                "save the file as UTF-8");
  }
  Conversion result;
  char* input = bytes.data();
  std::size_t input_left = bytes.size();
  std::array<char, 16384> chunk{};
  while (input_left > 0 && result.complete) {
    char* output = chunk.data();
    std::size_t output_left = chunk.size();
    const std::size_t status = iconv(converter, &input, &input_left, &output, &output_left);
    result.complete = status != static_cast<std::size_t>(-1) || errno == E2BIG;
    result.text.append(chunk.data(), output);
  }
  iconv_close(converter);
  return result;
}

/// Text in Latin letters has a zero in every other byte of UTF-16.
std::optional<const char*> unmarked_utf16(std::string_view bytes) {
  const std::size_t pairs = std::min<std::size_t>(bytes.size() / 2, 256);
  std::array<std::size_t, 2> zeros{};
  for (std::size_t i = 0; i < 2 * pairs; ++i) zeros.at(i % 2) += bytes[i] == '\0' ? 1 : 0;
  if (2 * zeros[1] > pairs && 8 * zeros[0] < pairs) return "UTF-16LE";
  if (2 * zeros[0] > pairs && 8 * zeros[1] < pairs) return "UTF-16BE";
  return std::nullopt;
}

bool is_ascii(std::string_view bytes) {
  std::uint64_t all = 0;
  std::size_t i = 0;
  for (std::uint64_t eight = 0; i + sizeof eight <= bytes.size(); i += sizeof eight) {
    std::memcpy(&eight, &bytes[i], sizeof eight);
    all |= eight;
  }
  for (; i < bytes.size(); ++i) all |= static_cast<unsigned char>(bytes[i]);
  return (all & 0x8080'8080'8080'8080U) == 0;
}

const char* take_encoding(std::string& bytes) {
  for (const Signature& mark : byte_order_marks) {
    if (bytes.starts_with(mark.bytes)) {
      bytes.erase(0, mark.bytes.size());
      return mark.meaning;
    }
  }
  if (const auto wide = unmarked_utf16(bytes)) return *wide;
  if (is_ascii(bytes)) return nullptr;
  return convert(bytes, "UTF-8", "UTF-16LE").complete ? nullptr : "Windows-1252";
}

void unify_line_endings(std::string& text) {
  std::size_t kept = std::min(text.find('\r'), text.size());
  for (std::size_t i = kept; i < text.size(); ++i) {
    if (text[i] != '\r') {
      text[kept++] = text[i];
      continue;
    }
    // Python's csv module writes "\r\r\n" on Windows when it is not given newline="".
    const std::string_view rest = std::string_view(text).substr(i + 1);
    if (!rest.starts_with('\n') && !rest.starts_with("\r\n")) text[kept++] = '\n';
  }
  text.resize(kept);
  if (text.ends_with('\x1A')) text.pop_back();  // the end-of-file mark of DOS
}

std::string place_of(const std::string& origin, std::string_view before) {
  return fmt::format("{}:{}", origin, std::ranges::count(before, '\n') + 1);
}

}  // namespace

DecodedText decode_text(std::string bytes, const std::string& origin) {
  refuse_binary_format(bytes, origin);
  const char* encoding = take_encoding(bytes);
  DecodedText decoded;
  if (encoding == nullptr) {
    decoded.text = std::move(bytes);
  } else {
    Conversion conversion = convert(bytes, encoding);
    if (!conversion.complete &&
        (encoding != "Windows-1252"sv || conversion.text.find('\0') == std::string::npos)) {
      throw InputError(place_of(origin, conversion.text),
                       fmt::format("these bytes are not {} text", encoding),
                       "save the file as UTF-8");
    }
    decoded = {std::move(conversion.text), encoding == "UTF-8"sv ? "" : encoding};
  }
  unify_line_endings(decoded.text);
  if (const std::size_t zero = decoded.text.find('\0'); zero != std::string::npos) {
    throw InputError(place_of(origin, std::string_view(decoded.text).substr(0, zero)),
                     "the file has a zero byte, so it is not text", fix_of_binary);
  }
  return decoded;
}

}  // namespace cabsim
