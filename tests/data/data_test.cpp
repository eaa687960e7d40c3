#include "tests/support/data.hpp"

namespace cabsim::testing {
namespace {

constexpr std::string_view clean_csv = "1,0.5,0,2\n-1,0,-1.25,3\n-1,0,0,0\n1,7,1,-4\n";

TEST(DataFile, RowsAreLabelTimesFeaturesOverL) {
  const auto data = parsed(clean_csv);
  EXPECT_EQ(data->dimension, 3);
  EXPECT_DOUBLE_EQ(data->lipschitz, std::sqrt(66));
  EXPECT_DOUBLE_EQ(data->rows->as<double>().at(4), 1.25 / std::sqrt(66));
}

TEST(DataFile, EveryWayOfSavingItGivesTheCleanFilesResult) {
  const std::string clean(clean_csv);
  std::string little_endian = "\xFF\xFE";
  std::string big_endian;
  for (const char c : clean) {
    little_endian += {c, '\0'};
    big_endian += {'\0', c};
  }
  for (const std::string& bytes : std::vector<std::string>{
           "\xEF\xBB\xBF" + clean,
           little_endian,
           big_endian,
           "y,a,b,c\n" + clean,
           "Caf\xE9 data\ny,\xE4,b,c\n" + clean,
           "4,3\n" + clean,
           "4 3\n" + clean,
           "4,3,no,yes\n" + clean,
           "My data,,,\n\nlabel,1,2,3\n" + clean,
           "# y,a,b,c\n" + clean,
           "# made \"today\n# by me\n" + clean + "# end\n",
           "sep=,\n" + clean,
           "1,0.5,0,2\r-1,0,-1.25,3\r-1,0,0,0\r1,7,1,-4",
           "1,0.5,0,2,\r\n,,,,\r\n-1,0,-1.25,3,\r\n\r\n-1,0,0,0,\r\n1,7,1,-4,\r\n",
           "1;0,5;0;2\n0;0;-1,25;3\n0;0;0;0\n1;7;1;-4\n",
           "2\t0.5\t0\t2\n1\t0\t-1.25\t3\n1\t0\t0\t0\n2\t7\t1\t-4\n",
           "\"1\",\"0,5\",\"0\",\"2\"\n\"-1\",0,\"-1,25\",3\n-1,0,0,0\n1, 7 ,1,−4\n",
           "  1  .5 0 2\n -1 0 -1.25 3\n-1 0 0 0\n+1 7 1 -4e0\n",
           "a,\"b,\nb\",c,sick\n0.5,0,2,Yes\n0,-1.25,3,no\n0,0,0,No\n7,1,-4,yes\n",
           "0.5,0,2,dog\n0,-1.25,3,cat\n0,0,0,cat\n7,1,-4,dog\n",
           "+1 1:0.5 3:2\n-1 3:3 2:-1.25 # why\n-1\n\n1 1:7 2:1 3:-4 \n",
           "# note\n1 qid:3 0:0.5 2:2\n0 qid:3 1:-1.25 2:3\n0 qid:4\n1 0:7\t1:1 2:-4",
           "My data\n4 3\n1 1:0,5 3:2\n-1 2:-1,25 3:3\n-1\n1 1:7 2:1 3:-4\n"}) {
    std::string fingerprint;
    EXPECT_EQ(refusal_of([&] { fingerprint = parsed(bytes)->fingerprint; }), "accepted") << bytes;
    EXPECT_EQ(fingerprint, parsed(clean_csv)->fingerprint) << bytes;
  }
}

TEST(LongDataFile, ALargeTableIsReadInPartsToTheSameNumbersAndErrors) {
  std::string text = "label,a\n";
  for (int i = 0; i < 200'000; ++i)
    text += std::to_string(i % 2) + "," + std::to_string(i * 0.37) + "\n";
  EXPECT_EQ(reading_of(text + "1,2\n"), reading_of(text + "1, 2\n"));
  EXPECT_THAT(reading_of(text + "1,x\n"), HasSubstr("file:200002: column 2"));
  EXPECT_THAT(reading_of(text + "2,5\n"),
              HasSubstr("file:200002: column 1: \"2\" is a third class"));
}

TEST(DataFile, SaysWhatItRead) {
  EXPECT_EQ(
      note_on("Title\nid,x,z,Class\n7,3,4,b\n\n8,0,1,a\n", {.excluded = {{.name = "ID"}}}),
      "read file (CSV): 2 rows × 2 features; column 1 (\"id\") left out; labels in column 4 "
      "(\"Class\"); header in line 2; "
      "positive class \"b\" (1 row), negative class \"a\"; skipped line 1 (a title or counts); "
      "skipped line 4 (empty or a comment); L = 5");
  EXPECT_THAT(note_on("1 0:1\n-1 4:1\n"), HasSubstr("2 rows × 5 features; indices from 0"));
}

TEST(DataFile, WhatIsWrongOrAmbiguousIsRefusedWithItsPlace) {
  const std::string clean(clean_csv);
  for (const auto& [bytes, message] : std::vector<std::pair<std::string, std::string>>{
           {clean + "1,2,,4\n", "file:5: column 3: the value is missing"},
           {clean + "1,2,3,\n", "file:5: column 4: the value is missing"},
           {clean + "1,NaN,3,4\n", "file:5: column 2: \"NaN\" is not a finite number"},
           {"1,NA,3,4\n" + clean, "file:1: column 2"},
           {"#N/A,2,3,4\n" + clean, "file:1: column 1"},
           {"1,x,3,4\n" + clean, "file:1: column 2: \"x\" is not a number"},
           {"1,2\n" + clean, "file:1: column 3: the row has 2 values"},
           {clean + "1,2,3,4,5\n", "file:5: column 5: the row has 5 values"},
           {"label,a,b,c\n" + clean + "2,2,3,4\n", "file:6: column 1: \"2\" is a third class"},
           {clean + "2,2,3,4\n", "file:5: column 1: \"2\" is a third class"},
           {"1,a,2\n0,b,3\n1,c,4\n", "file:1: column 2: \"a\" is not a number"},
           {"1,5,0\n0,6,1\n1,7,1\n", "more than one column could hold the labels"},
           {",a,label\n0.5,5,1\n1,6,0\n", "file:1: column 1: the column has no name"},
           {"0,1,2,3\n" + clean, "header = true"},
           {"1;1,5;2\n0;2.5;3\n1;1;4\n", "one decimal mark"},
           {"1,\"1,234\",2\n0,5,3\n1,6,4\n", "thousands"},
           {clean + "1,\"2,3,4\n", "file:5: column 2: a quote is never closed"},
           {"1 1:1\n-1 2:1 2:3\n", "file:2: column 3: the index 2 is in this line twice"},
           {"1 1:1\n-1 2:1 7\n", "file:2: column 3: \"7\" is not index:value"},
           {"1 1:1\n2:1 3:1\n", "file:2: column 1: the line has no label"},
           {"1 1:1\n-1 2:inf\n", "not a finite number"},
           {"1 2000000000:1\n", "over the limit of 65536"},
           {"1 1:0\n-1 2:0\n", "every feature is 0"},
           {"", "no rows"},
           {"a,b,label\n", "no rows"},
           {"a,b,label\nkg,cm,\n1,2,y\n3,4,n\n5,6,n\n", "file:2: column 3"}}) {
    EXPECT_THAT(refusal_of([&] { parsed(bytes); }), HasSubstr(message)) << bytes;
  }
}

TEST(DataFile, ColumnsCanBeNamedAndLeftOut) {
  const std::string text =
      "who,a,y,b,c\nann,0.5,1,0,2\nbo,0,-1,-1.25,3\ncy,0,-1,0,0\ndi,7,1,1,-4\n";
  EXPECT_EQ(
      parsed(text, {.label = ColumnName{.name = "Y"}, .excluded = {{.number = 1}}})->fingerprint,
      parsed(clean_csv)->fingerprint);
  EXPECT_THAT(refusal_of([&] { parsed(text, {.label = ColumnName{.name = "whoo"}}); }),
              HasSubstr("\"who\""));
  EXPECT_EQ(parsed(clean_csv, {.labelled = false})->dimension, 4);
  EXPECT_EQ(parsed("1 1:1 2:5 3:1\n-1 1:2\n", {.excluded = {{.number = 2}}})->lipschitz, 2);
}

TEST(DataFile, NormalisesConstantColumnsAndZeroRows) {
  const auto standard = parsed("1,0.1,1e140\n1,0.1,3e140\n-1,0.1,2e140\n",
                               {.normalize = "standardize", .label = ColumnName{.number = 1}});
  EXPECT_THAT(standard->rows->as<double>(),
              ::testing::Pointwise(::testing::DoubleNear(1e-14), {0.0, -1.0, 0.0, 1.0, 0.0, 0.0}));
  EXPECT_DOUBLE_EQ(standard->lipschitz, std::sqrt(1.5));
  EXPECT_THAT(note_on(clean_csv, {.normalize = "unit-norm"}),
              HasSubstr("1 zero row left at 0; L = 1"));
}

TEST(DataFile, AHugeFeatureGivesAHintAndFiniteResults) {
  TempFolder folder;
  const auto file = folder.write("huge", "1 1:1e15 2:1\n-1 1:3 2:2\n1 2:-1\n-1 2:-1\n");
  const Results results = results_of(
      data_study(file, "algorithm=['convex', 'convex-smooth', 'flaxman', 'full-information']"));
  EXPECT_TRUE(
      std::ranges::all_of(results.regret, [](double regret) { return std::isfinite(regret); }));
  EXPECT_THAT(warning_kinds(results.warnings), ::testing::Contains("unscaled-data"));
  EXPECT_THAT(refusal_of(data_study(folder.write("vast", "1 1:1e40\n-1 1:1\n"), "")),
              HasSubstr("normalize"));
}

}  // namespace
}  // namespace cabsim::testing
