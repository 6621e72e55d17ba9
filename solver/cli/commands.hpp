#pragma once

#include <optional>
#include <string>
#include <vector>

#include "reckon/rank.hpp"
#include "reckon/read.hpp"
#include "reckon/solve.hpp"
#include "reckon/walk.hpp"
#include "system/deadline.hpp"

namespace reckon {

enum ExitStatus { answered = 0, failed = 1, wrong_call = 2, bad_input = 3, no_answer = 4 };

struct CountArguments {
  Options options;
  std::string evidence, query;
  std::vector<std::string> observe, targets, uai_words;
  std::optional<int> runs, colors;
  bool independent_sets = false;
  std::optional<double> harness_seconds, harness_gigabytes;
};

struct WalkArguments {
  WalkOptions options;
  std::vector<std::string> features;
  std::string attributes, crawl, cache, trace;
};

struct RankArguments {
  RankOptions options;
  std::optional<int> top;
  std::optional<std::uint64_t> budget;
  std::string columns, nodes, ask, log, simulate;
  std::vector<std::string> where;
  bool halve_draws = false;
};

enum class InstanceKind { linkage, grid, coloring, ising, network };

struct GenerateArguments {
  std::optional<InstanceKind> kind;
  int people = 30, loci = 5, alleles = 4, size = 20, colors = 4, links = 3;
  double typed = 0.8, recombination = 0.1, deterministic = 0.5, coupling = 1, field = 0.5,
         closure = 0.5;
  std::optional<int> nodes, edges;
};

struct Arguments {
  Stopwatch started;  ///< The time limit includes reading.
  ExitStatus (*command)(const Arguments&) = nullptr;

  std::vector<std::string> words;  ///< The whole command line.
  std::string input, format, dialect, output, report;
  RunOptions run;
  double timeout = 30;  ///< For an answer from the user's command.
  bool json = false;
  bool quiet = false;
  bool is_silent = false;  ///< On a process after the first, which writes no file.

  CountArguments count;
  WalkArguments walk;
  RankArguments rank;
  GenerateArguments generate;
};

/// Nothing if it has printed the help or the version. Throws UsageError.
std::optional<Arguments> parse_arguments(int argc, char** argv);

struct Inputs {
  Model model;
  std::vector<Evidence> cases;  ///< Each with --observe added.
  std::vector<std::string> warnings;
  std::vector<int> targets{};
};
/// Also checks that the outputs can be written, before a long run finds that out. Throws Expired
/// if reading takes longer than `seconds`.
Inputs read_inputs(const Arguments& arguments, std::optional<double> seconds);
/// Throws InputError if the model has hidden variables.
void refuse_projection(const Arguments& arguments, const Model& model, std::string_view why);
/// For a time limit on the whole command.
Deadline reading_deadline(const Arguments& arguments, std::optional<double> seconds);
/// The input's file name, without its folder.
std::string input_name(const Arguments& arguments);
ReadOptions read_options(const Arguments& arguments, std::vector<std::string>& warnings);
/// With the time that reading has left, and from now on stopped by signals.
RunOptions remaining_run(const Arguments& arguments);

/// Runs the one that the arguments name, and ends it if its reading overruns the time.
ExitStatus run_command(const Arguments& arguments);

ExitStatus solve_command(const Arguments& arguments);
ExitStatus bound_command(const Arguments& arguments);
ExitStatus uai_command(const Arguments& arguments);
ExitStatus mc_command(const Arguments& arguments);
ExitStatus info_command(const Arguments& arguments);
ExitStatus convert_command(const Arguments& arguments);
ExitStatus generate_command(const Arguments& arguments);
ExitStatus rank_command(const Arguments& arguments);
ExitStatus walk_command(const Arguments& arguments);

}  // namespace reckon
