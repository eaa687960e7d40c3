#pragma once

#include "cabsim/run.hpp"
#include "host/report/latex.hpp"
#include "host/run/team.hpp"

namespace cabsim {

enum ExitStatus : std::uint8_t {
  exit_done = 0,
  exit_failed = 1,
  exit_bad_input = 2,
  exit_stopped = 75
};

/// What the command line said. Each command reads its own part.
struct Arguments {
  std::string study;
  std::vector<std::string> folders;
  std::vector<std::string> overrides;
  std::vector<std::string> only;
  std::string shard;
  std::string like;
  std::string name;
  RunOptions run;
  LatexOptions latex;
  int suite = 1;
  bool quiet = false;
  bool self_test = false;
  bool even_shards = false;
  bool no_mpi = false;
  bool of_loss = false;
};

/// The study's file, with the values of --set.
Study study_of(const Arguments& arguments);

int run_command(Arguments arguments, Team& team);
int check_command(const Arguments& arguments);
int merge_command(const Arguments& arguments);
int report_command(const Arguments& arguments);
int table_command(const Arguments& arguments);
int reproduce_command(const Arguments& arguments);
int compare_command(const Arguments& arguments);
int list_command();
int show_command(const Arguments& arguments);
int benchmark_command(const Arguments& arguments);
int devices_command(const Arguments& arguments);

}  // namespace cabsim
