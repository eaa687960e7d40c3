#include <fmt/format.h>

#include "tests/support/data.hpp"

namespace cabsim::testing {
namespace {

constexpr std::string_view three_rows = "1,0.5,2\n0,1.5,3\n1,2.5,-4\n";

TEST(Columns, RowNumbersOfPandasAndRAreLeftOutAndSaidSo) {
  for (const std::string text :
       {",a,b,label\n0,0.5,2,1\n1,1.5,3,0\n2,2.5,-4,1\n",
        "Unnamed: 0,a,b,label\n7,0.5,2,1\n3,1.5,3,0\n9,2.5,-4,1\n",
        ",Unnamed: 0.1,Unnamed: 0,a,b,label\n0,0,5,0.5,2,1\n1,1,6,1.5,3,0\n2,2,7,2.5,-4,1\n",
        "a,Unnamed: 0,b,label\n0.5,0,2,1\n1.5,1,3,0\n2.5,2,-4,1\n",
        "rownames,sick,a,b\n1,1,0.5,2\n2,0,1.5,3\n3,1,2.5,-4\n",
        "\"\",\"a\",\"b\",\"y\"\n\"ann\",0.5,2,1\n\"bo\",1.5,3,0\n\"cy\",2.5,-4,1\n",
        "\"a\" \"b c\" \"y\"\n\"car one\" 0.5 2 1\n\"car two\" 1.5 3 0\n\"van\" 2.5 -4 1\n",
        "a b y\n1 0.5 2 1\n2 1.5 3 0\n3 2.5 -4 1\n",
        "a\tb\ty\n4\t0.5\t2\t1\n9\t1.5\t3\t0\n2\t2.5\t-4\t1\n"}) {
    for (const auto header : {std::optional<bool>(), std::optional(true)})
      EXPECT_EQ(reading_of(text, {.header = header}), plain(three_rows)) << text;
    EXPECT_THAT(note_on(text), HasSubstr("left out, as it only names the rows")) << text;
  }
  EXPECT_EQ(parsed(",a,label\n0,5,1\n1,6,0\n", {.kept = {{.number = 1}}})->dimension, 2);
  EXPECT_EQ(reading_of("My data\n1 0.5 2\n0 1.5 3\n1 2.5 -4\n"), plain(three_rows));
}

std::string table_with_ids(const std::string& header, int (*id)(int)) {
  std::string text = header;
  for (int i = 0; i < 20; ++i) text += fmt::format("{},{},{}\n", id(i), i % 7 + 0.5, i % 2);
  return text;
}

TEST(Columns, WhatLooksLikeAnIdIsKeptAndWarnedOfByName) {
  const auto some = [](int i) { return i * i % 11; };
  for (const std::string name : {"id", "PassengerId", "customer_id", "ID number", "index"})
    EXPECT_THAT(warnings_on(table_with_ids(name + ",x,label\n", some)),
                HasSubstr("(\"" + name + "\") is named as an id"));
  EXPECT_EQ(warnings_on(table_with_ids("acid,x,label\n", some)), "");
  for (const auto id :
       {+[](int i) { return i; }, +[](int i) { return 3 * i + i % 2; },
        +[](int i) { return 1 + i * 7 % 20; }, +[](int i) { return 842'000 + i * 37 % 101; }}) {
    const std::string text = table_with_ids("", id);
    EXPECT_THAT(warnings_on(text),
                ::testing::ContainsRegex("column 1 .*exclude_columns = .1.*keep_columns = .1"))
        << text;
    EXPECT_EQ(parsed(text)->dimension, 2);
    EXPECT_EQ(warnings_on(text, {.kept = {{.number = 1}}}), "");
  }
  EXPECT_THAT(warnings_on("1 1:1\n-1 1:2\n1 1:3\n1 1:4\n-1 1:5\n"),
              HasSubstr("feature 1 counts the rows"));
  EXPECT_THAT(warnings_on("sample_weight,x,label\n0.5,1,1\n2,3,0\n"),
              HasSubstr("instance weights"));
}

TEST(Columns, ALossWithoutLabelsIgnoresThem) {
  const std::string text = "a,label,b\n0.5,1,2\n1.5,0,3\n";
  EXPECT_EQ(reading_of(text, {.labelled = false}),
            reading_of("0.5,2\n1.5,3\n", {.labelled = false}));
  EXPECT_THAT(note_on(text, {.labelled = false}), HasSubstr("ignored the labels in column 2"));
  EXPECT_EQ(parsed(text, {.labelled = false, .kept = {{.name = "label"}}})->dimension, 3);
  EXPECT_EQ(parsed("x,y\n1,2\n3,4\n", {.labelled = false})->dimension, 2);
}

TEST(Columns, TheLabelsAreFoundWhereOnlyOneColumnCanBeThem) {
  EXPECT_EQ(reading_of("0.5,M,2\n1.5,B,3\n2.5,M,-4\n"), plain(three_rows));
  EXPECT_EQ(reading_of("0.5,1,2\n1.5,0,3\n2.5,1,-4\n"), plain(three_rows));
  EXPECT_EQ(reading_of("0,2,g\n1,3,b\n1,4,g\n"), plain("1,0,2\n0,1,3\n1,1,4\n"));
  EXPECT_THAT(reading_of("sex,age,ill\nm,2,1\nf,3,1\nf,4,0\n"),
              HasSubstr("labels: column 1 (\"sex\"), column 3 (\"ill\")\n  fix: name the right "
                        "one, as in label_column = \"ill\""));
  EXPECT_THAT(reading_of("a,price\n1,2.5\n2,3.5\n", {.form = RowForm::numbers}),
              HasSubstr("label_column = \"price\""));
  EXPECT_EQ(parsed("a,y\n1,2.5\n2,3.5\n", {.form = RowForm::numbers})->labels->as<double>(),
            (std::vector{2.5, 3.5}));
}

TEST(Columns, TrueAndFalseAreOneAndZero) {
  EXPECT_EQ(reading_of("a,b,label\nTrue,FALSE,True\nfalse,TRUE,False\n"), plain("1,1,0\n0,0,1\n"));
}

TEST(Columns, MayBeNamedByNumbers) {
  EXPECT_EQ(reading_of("label,2019,2020\n" + std::string(three_rows)), plain(three_rows));
  EXPECT_THAT(reading_of("sick,2019,2020\n" + std::string(three_rows)), HasSubstr("header = true"));
  EXPECT_THAT(warnings_on("400,402,404\n" + std::string(three_rows), {.labelled = false}),
              HasSubstr("header = true"));
}

TEST(Columns, ThatAreConstantUpToRoundingAreStandardizedToZero) {
  for (const std::string other : {"0.30000000000000004", "0.30000001192092896"}) {
    const auto data = parsed("1,0.3,1\n1,0.3,3\n-1," + other + ",2\n",
                             {.normalize = "standardize", .label = ColumnName{.number = 1}});
    EXPECT_THAT(data->rows->as<double>(), ::testing::Pointwise(::testing::DoubleNear(1e-14),
                                                               {0.0, -1.0, 0.0, 1.0, 0.0, 0.0}));
  }
  const auto stamps = parsed("1e15\n1000000000000001\n1000000000000003\n",
                             {.labelled = false, .normalize = "standardize"});
  EXPECT_LT(stamps->mean_row_norm, 1e-14);
  EXPECT_NEAR(stamps->rows->as<double>().back(), 1, 1e-14);
}

TEST(SparseData, IsStoredByItsValuesWhateverItsFormat) {
  const auto data = parsed("1 3:2 40:1\n-1 7:-1\n");
  EXPECT_EQ(data->rows->pattern(), (std::vector<std::uint32_t>{0, 2, 3, 2, 39, 6}));
  std::string table;
  for (int i = 0; i <= 81; ++i)
    table += fmt::format("{}{}",
                         i == 0 || i == 40    ? 1
                         : i == 3             ? 2
                         : i == 41 || i == 48 ? -1
                                              : 0,
                         i % 41 == 40 ? '\n' : ',');
  const auto from_table = parsed(table, {.label = ColumnName{.number = 1}});
  EXPECT_EQ(from_table->rows->as<double>(), data->rows->as<double>());
  // Standardized rows are dense, and their fingerprint is of the values before that.
  EXPECT_EQ(
      parsed(table, {.normalize = "standardize", .label = ColumnName{.number = 1}})->fingerprint,
      data->fingerprint);
}

TEST(SparseData, HasTheOptimumOfItsFeaturesInUse) {
  const auto narrow = parsed("1 1:1 2:0.5\n-1 1:0.8\n1 2:-0.3\n-1 1:-1 2:1\n");
  const auto wide = parsed("1 7:1 50:0.5\n-1 7:0.8\n1 50:-0.3\n-1 7:-1 50:1\n");
  for (const auto loss : {Fit::logistic, Fit::hinge}) {
    for (const auto shape : {math::Shape::ball, math::Shape::box, math::Shape::l1_ball}) {
      const Optimum expected = solve_optimum(*narrow, loss, {.shape = shape, .radius = 0.2});
      const Optimum found = solve_optimum(
          *wide, loss, {.shape = shape, .radius = shape == math::Shape::box ? 1 : 0.2});
      EXPECT_NEAR(found.mean_loss, expected.mean_loss, 1e-8);
      EXPECT_NEAR(found.point.at(49), expected.point.at(1), 1e-6);
    }
  }
}

TEST(Columns, ANumberThatCouldBeANameIsNotGuessedAt) {
  Table frame;
  for (const char* name : {"0", "1", "2"}) frame.add(name, Table::Reals{0.5, 1.5, *name - 40.0});
  const auto reading = [&](const ColumnName& label) {
    std::vector<std::string> notes;
    const std::string refusal = refusal_of(
        [&] { take_dataset(frame, "frame", {.form = RowForm::numbers, .label = label}, notes); });
    return notes.empty() ? refusal : notes.front();
  };
  EXPECT_THAT(reading({.number = 2}), HasSubstr(R"(give the name in quotes: "2" or "1")"));
  EXPECT_THAT(reading({.name = "2"}), HasSubstr("labels in column 3"));
  EXPECT_THAT(reading({.number = 3}), HasSubstr("labels in column 3"));
  EXPECT_THAT(
      warnings_on("label,0,1,2\n1,5,7,2\n0,3,1,9\n1,4,4,4\n", {.excluded = {{.number = 2}}}),
      HasSubstr(R"(is named "0")"));
}

TEST(Columns, AYAmongCoordinatesIsTakenForTheLabelsWithAWarning) {
  const DataOptions regression{.form = RowForm::numbers};
  const std::string rows = "\n31,1.2,1.1,0.7\n52,1.9,2.1,1.0\n44,1.5,1.7,0.9\n";
  for (const std::string header : {"cost,x,y,z", "cost,mass,X,Y", "a,y,b,cost"})
    EXPECT_THAT(warnings_on(header + rows, regression), HasSubstr("may be a coordinate")) << header;
  EXPECT_EQ(warnings_on("x1,x2,x3,y" + rows, regression), "");
  EXPECT_EQ(warnings_on("x,y\n1.5,2\n0.5,3\n4.5,1\n", regression), "");
  EXPECT_EQ(warnings_on("cost,x,y,z" + rows,
                        {.form = RowForm::numbers, .label = ColumnName{.name = "y"}}),
            "");
}

}  // namespace
}  // namespace cabsim::testing
