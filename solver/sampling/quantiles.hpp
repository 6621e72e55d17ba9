// Each is the value exceeded with probability `tail`.
#pragma once

namespace reckon {

double normal_quantile(double tail);
double student_quantile(double tail, double freedom);
double chi_squared_quantile(double tail, double freedom);
double fisher_quantile(double tail, double above, double below);

struct Range {
  double low = 0, high = 1;
};

/// Wilson's interval (1927) for a share of `count` independent draws. It is never of width zero.
Range wilson_interval(double share, double count, double quantile);

}  // namespace reckon
