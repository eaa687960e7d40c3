#include "tests/support/data.hpp"

namespace cabsim::testing {
namespace {

class DataKeys : public ::testing::Test {
 protected:
  Plan plan(std::string_view text, std::string_view keys) {
    return make_plan(changed(data_study(folder_.write("file", text), "optimum=false"), keys));
  }

  std::string reading(std::string_view text, std::string_view keys) {
    std::string fingerprint;
    const std::string refusal =
        refusal_of([&] { fingerprint = plan(text, keys).cells[0].environment.data->fingerprint; });
    return fingerprint.empty() ? refusal : fingerprint;
  }

 private:
  TempFolder folder_;
};

TEST_F(DataKeys, RowsWithMissingValuesAreDropped) {
  const std::string text = "a,note,label\n1,,1\n?,x,0\n3,y,NA\n4,,0\nnan,,1\n";
  EXPECT_THAT(reading(text, "exclude_columns=note"), HasSubstr("missing = \"drop\""));
  EXPECT_EQ(reading(text, "exclude_columns=note; missing=drop"), plain("1,1\n0,4\n"));
  EXPECT_THAT(plan(text, "exclude_columns=note; missing=drop").notes[0],
              HasSubstr("dropped 3 rows with missing"));
  EXPECT_EQ(reading("1 1:1\n1 1:nan\n0 1:4\n", "missing=drop"), plain("1,1\n0,4\n"));
  EXPECT_THAT(reading("a,label\n?,1\n", "missing=drop"),
              HasSubstr("every row has a missing value"));
}

TEST_F(DataKeys, CategoriesBecomeAFeatureForEachLevel) {
  const std::string text =
      "colour,x,doors,label\nred,5,2,1\nBlue,6,more,0\nnone,7,2,0\nRED,8,4,1\n";
  EXPECT_THAT(reading(text, "seeds=2"), HasSubstr("categories = \"one-hot\""));
  EXPECT_EQ(reading(text, "categories=one-hot"),
            plain("1,0,0,1,5,1,0,0\n0,1,0,0,6,0,0,1\n0,0,1,0,7,1,0,0\n1,0,0,1,8,0,1,0\n"));
  EXPECT_THAT(reading("x,label\n1.5,1\n2.x,0\n", "categories=one-hot"),
              HasSubstr("file:3: column 1: \"2.x\" is not a number"));
}

TEST_F(DataKeys, OneClassIsTakenAgainstTheRestOrAgainstAnother) {
  const std::string text = "5,fir\n6,oak\n7,elm\n8,oak\n";
  EXPECT_THAT(reading(text, "seeds=2"), HasSubstr("positive_class = \"oak\""));
  EXPECT_EQ(reading(text, "positive_class=Oak"), plain("0,5\n1,6\n0,7\n1,8\n"));
  EXPECT_EQ(reading(text, "positive_class=elm; negative_class=oak"), plain("0,6\n1,7\n0,8\n"));
  EXPECT_EQ(reading("1 1:5\n2 1:6\n3 1:7\n", "positive_class=2"), plain("0,5\n1,6\n0,7\n"));
  EXPECT_EQ(plan(text, "positive_class=['fir', 'oak', 'elm']").cells.size(), 3);
  EXPECT_THAT(reading(text, "positive_class=oaks"), HasSubstr("\"oak\""));
  EXPECT_THAT(reading(text, "negative_class=oak"), HasSubstr("add positive_class"));
}

TEST_F(DataKeys, AnInterceptIsAddedAfterNormalizing) {
  for (const auto& [normalize, first] : {std::pair("standardize", -1.0), {"unit-norm", 1.0}}) {
    const Plan made = plan("1 1:3\n1 1:7\n", std::string("intercept=true; normalize=") + normalize);
    const double half = std::sqrt(0.5);
    EXPECT_THAT(
        made.cells[0].environment.data->rows->as<double>(),
        ::testing::Pointwise(::testing::DoubleNear(1e-14), {first * half, half, half, half}));
  }
}

TEST_F(DataKeys, ALibsvmFileTakesItsDimensionAndIndexBase) {
  EXPECT_EQ(reading("1 1:5\n0 2:6\n", "dimension=3"), plain("1,5,0,0\n0,0,6,0\n"));
  EXPECT_EQ(reading("1 1:5\n0 2:6\n", "index_base=0"), plain("1,0,5,0\n0,0,0,6\n"));
  EXPECT_THAT(reading("1 1:5\n0 2:6\n", "dimension=1"), HasSubstr("has 2 features"));
  EXPECT_THAT(reading("1 0:5\n0 2:6\n", "index_base=1"),
              HasSubstr("file:1: column 2: the index is 0"));
  EXPECT_THAT(reading("label,a\n1,5\n0,6\n", "dimension=3"), HasSubstr("has 1 feature"));
  EXPECT_THAT(reading("label,a\n1,5\n0,6\n", "index_base=0"), HasSubstr("remove index_base"));
}

TEST(Categories, AreNotMadeOfNumbersWithSeparators) {
  const auto table_with = [](const std::string& first, const std::string& second) {
    return "mass;age;label\n" + first + ";3;1\n" + second + ";4;0\n" + first + ";5;1\n" + second +
           ";3;0\n";
  };
  const DataOptions one_hot{.encodes_categories = true};
  for (const auto& [number, separator] :
       std::map<std::string, std::string>{{"1 200", "a space"},
                                          {"-1\u202F200,5", "a narrow space"},
                                          {"1'200.50", "an apostrophe"},
                                          {"1.200.000", "a point"},
                                          {"1,200.5", "a comma"},
                                          {"1,20,000", "a comma"},
                                          {"1_200", "an underscore"}}) {
    for (const DataOptions& options : {one_hot, DataOptions{}})
      EXPECT_THAT(reading_of(table_with("950", number), options),
                  ::testing::AllOf(HasSubstr("file:3: column 1"),
                                   HasSubstr(separator + " as a thousands separator")));
  }
  EXPECT_EQ(parsed(table_with("123 45", "678 90"), one_hot)->dimension, 3);
  EXPECT_EQ(
      parsed(table_with("1 200", "2 400"), {.kept = {{.name = "mass"}}, .encodes_categories = true})
          ->dimension,
      3);
}

TEST(Categories, OfNumbersWithAUnitAreWarnedOf) {
  const DataOptions one_hot{.encodes_categories = true};
  EXPECT_THAT(warnings_on("a,label\n12%,1\n7.5%,0\n3%,1\n3%,0\n", one_hot),
              HasSubstr("numbers with \"%\""));
  EXPECT_THAT(warnings_on("a,label\n$12,1\n$7.5,0\n$3,1\n$3,0\n", one_hot),
              HasSubstr("numbers with \"$\""));
  EXPECT_EQ(warnings_on("a,label\n1st,1\n2nd,0\n3rd,1\n3rd,0\n", one_hot), "");
}

}  // namespace
}  // namespace cabsim::testing
