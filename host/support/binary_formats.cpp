#include "host/support/binary_formats.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "cabsim/error.hpp"

namespace cabsim {
namespace {

using namespace std::string_view_literals;

struct BinaryFormat {
  std::string_view start;  ///< a ? stands for any byte
  const char* name;
  const char* reader;  ///< Python's, or null for a wrapper
};

constexpr std::array<BinaryFormat, 31> known_formats{
    {{"\x1F\x8B"sv, "compressed with gzip", nullptr},
     {"BZh9"sv, "compressed with bzip2", nullptr},
     {"\xFD\x37zXZ"sv, "compressed with xz", nullptr},
     {"\x28\xB5\x2F\xFD"sv, "compressed with zstd", nullptr},
     {"7z\xBC\xAF"sv, "a 7-Zip archive", nullptr},
     {"PK\x03\x04"sv, "a zip archive or a spreadsheet", nullptr},
     {"\xD0\xCF\x11\xE0"sv, "a spreadsheet", "pandas.read_excel"},
     {"\x93NUMPY"sv, "a NumPy array", "numpy.load"},
     {"\x89HDF"sv, "an HDF5 file", "h5py"},
     {"PAR1"sv, "a Parquet file", "pandas.read_parquet"},
     {"ARROW1"sv, "an Arrow or Feather file", "pandas.read_feather"},
     {"FEA1"sv, "an Arrow or Feather file", "pandas.read_feather"},
     {"\xFF\xFF\xFF\xFF"sv, "an Arrow stream", "pyarrow.ipc.open_stream"},
     {"ORC"sv, "an ORC file", "pandas.read_orc"},
     {"Obj\x01"sv, "an Avro file", "polars.read_avro"},
     {"MATLAB 7.3"sv, "a MATLAB file", "h5py"},
     {"MATLAB "sv, "a MATLAB file", "scipy.io.loadmat"},
     {"\x80\x02"sv, "a Python pickle", "pandas.read_pickle"},
     {"\x80\x03"sv, "a Python pickle", "pandas.read_pickle"},
     {"\x80\x04"sv, "a Python pickle", "pandas.read_pickle"},
     {"\x80\x05"sv, "a Python pickle", "pandas.read_pickle"},
     {"<stata_dta>"sv, "a Stata file", "pandas.read_stata"},
     {"?\x01\x01\0"sv, "a Stata file", "pandas.read_stata"},
     {"?\x02\x01\0"sv, "a Stata file", "pandas.read_stata"},
     {"$FL"sv, "an SPSS file", "pandas.read_spss"},
     {"\0\0\0\0\0\0\0\0\0\0\0\0\xC2\xEA\x81\x60"sv, "a SAS file", "pandas.read_sas"},
     {"HEADER RECORD*"sv, "a SAS file", "pandas.read_sas"},
     {"RDX?\n"sv, "an R data file", "pyreadr.read_r"},
     {"X\n\0\0\0"sv, "an R data file", "pyreadr.read_r"},
     {"SQLite format 3"sv, "an SQLite database", "pandas.read_sql"},
     {"CDF?\0"sv, "a NetCDF file", "xarray.open_dataset"}}};

bool starts_like(std::string_view bytes, std::string_view start) {
  return std::ranges::equal(bytes.substr(0, start.size()), start,
                            [](char byte, char wanted) { return wanted == '?' || byte == wanted; });
}

bool is_control(char byte) { return static_cast<unsigned char>(byte) < '\t'; }

}  // namespace

void refuse_binary_format(std::string_view bytes, const std::string& origin) {
  for (const BinaryFormat& format : known_formats) {
    if (!starts_like(bytes, format.start)) continue;
    // A table's first column may well be named PAR1.
    if (format.reader != nullptr && std::ranges::none_of(bytes.substr(0, 4096), is_control) &&
        std::ranges::all_of(format.start, [](char byte) { return byte >= '\t' && byte <= '~'; }))
      continue;
    throw InputError(origin, fmt::format("the file is {}, not text", format.name),
                     format.reader == nullptr
                         ? "unpack it, or export it as CSV"
                         : fmt::format("export it as CSV, or read it in Python with {} and pass "
                                       "the table to cabsim.run as `data`",
                                       format.reader));
  }
}

}  // namespace cabsim
