// STK's instruments, with a voice for each key. A mesh is named with its junctions: Mesh2D:9x7.
#include <stk/Bowed.h>
#include <stk/Clarinet.h>
#include <stk/Flute.h>
#include <stk/Mesh2D.h>
#include <stk/StifKarp.h>

#include "harness.h"

constexpr double LOWEST_HZ = 50, STRENGTH = 0.8;

template <class Instrument>
Instrument* make(const Task&) {
    return new Instrument(LOWEST_HZ);
}

template <>
stk::Mesh2D* make(const Task& task) {
    int columns, rows;
    if (std::sscanf(task.model.c_str(), "Mesh2D:%dx%d", &columns, &rows) != 2) std::exit(2);
    auto* mesh = new stk::Mesh2D(columns + 1, rows + 1);  // its last row and column are only edge
    mesh->setInputPosition(0.3, 0.4);
    mesh->setDecay(1.0);  // as it comes, it is silent before the timing ends
    return mesh;
}

template <class Instrument>
struct Voice {
    std::unique_ptr<Instrument> instrument;
    stk::StkFrames out;

    Voice(const Task& task, int key) : instrument(make<Instrument>(task)), out(task.block, 1) {
        instrument->noteOn(hertz(key), STRENGTH);
    }
    const stk::StkFloat* play() { return &instrument->tick(out)[0]; }
};

int main(int count, char** words) {
    const Task task(count, words);
    stk::Stk::setSampleRate(task.rate);
    if (task.model == "StifKarp") return measure<Voice<stk::StifKarp>, stk::StkFloat>(task);
    if (task.model == "Clarinet") return measure<Voice<stk::Clarinet>, stk::StkFloat>(task);
    if (task.model == "Bowed") return measure<Voice<stk::Bowed>, stk::StkFloat>(task);
    if (task.model == "Flute") return measure<Voice<stk::Flute>, stk::StkFloat>(task);
    return measure<Voice<stk::Mesh2D>, stk::StkFloat>(task);
}
