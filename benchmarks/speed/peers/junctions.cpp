// The bare junction loop: a passive tube of rotations that does nothing else, for 16 voices side by side.
// Products are exact in 64 bits, and results are truncated toward zero and saturated.
// Its two numbers are the sections and the voices.
#include <cstdint>

#include "harness.h"

constexpr int SIDE_BY_SIDE = 16, FRACTION_BITS = 30, MOST_SECTIONS = 128;
constexpr int32_t LARGEST = (1 << 29) - 1, DRIVE = 1 << 20;

struct alignas(64) Tube {
    int32_t sine[MOST_SECTIONS][SIDE_BY_SIDE], cosine[MOST_SECTIONS][SIDE_BY_SIDE];
    int32_t waves[MOST_SECTIONS][SIDE_BY_SIDE];
};

inline int32_t settle(int64_t exact) {
    const int32_t whole = uint64_t(exact) >> FRACTION_BITS;
    return std::min(std::max(whole - (whole >> 31), -LARGEST), LARGEST);
}

inline void rotate(const int32_t* __restrict s, const int32_t* __restrict c, int32_t* __restrict before,
                   int32_t* __restrict after) {
#pragma GCC unroll 1  // unrolled first, the loop would not be made into vectors
    for (int voice = 0; voice < SIDE_BY_SIDE; ++voice) {
        const int64_t right = before[voice], left = after[voice];
        after[voice] = settle(c[voice] * right - s[voice] * left);
        before[voice] = settle(s[voice] * right + c[voice] * left);
    }
}

// One sample. Each section is half a sample long, so the odd junctions scatter and then the even ones.
inline void step(Tube& tube, int sections, int frame) {
    for (int first = 1; first <= 2; ++first)
        for (int at = first; at < sections; at += 2)
            rotate(tube.sine[at], tube.cosine[at], tube.waves[at - 1], tube.waves[at]);
    std::fill_n(tube.waves[0], SIDE_BY_SIDE, frame & 16 ? DRIVE : -DRIVE);
}

int main(int count, char** words) {
    const Task task(count, words);
    const int sections = task.numbers.at(0);
    if (sections > MOST_SECTIONS) return 2;
    std::vector<Tube> tubes(task.numbers.at(1) / SIDE_BY_SIDE);
    for (Tube& tube : tubes)
        for (int at = 0; at < sections; ++at)
            for (int voice = 0; voice < SIDE_BY_SIDE; ++voice) {
                const double angle = 0.1 * std::sin(0.3 * at + voice), radius = 0.999 * (1 << FRACTION_BITS);
                tube.sine[at][voice] = radius * std::sin(angle);
                tube.cosine[at][voice] = radius * std::cos(angle);
            }
    const double seconds = seconds_for(task, [&] {
        for (Tube& tube : tubes)
            for (int frame = 0; frame < task.block; ++frame) step(tube, sections, frame);
    });

    double quietest = INFINITY;
    for (Tube& tube : tubes)
        for (int voice = 0; voice < SIDE_BY_SIDE; ++voice) {
            std::vector<double> last;
            for (int frame = 0; frame < task.block; ++frame) {
                step(tube, sections, frame);
                last.push_back(double(tube.waves[sections - 1][voice]) / DRIVE);
            }
            quietest = std::min(quietest, level(last));
        }
    std::printf("%.9f %g\n", seconds, quietest);
}
