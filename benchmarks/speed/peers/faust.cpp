// A Faust program with the controls "hertz" and "gate", with a voice for each key.
#include <faust/dsp/dsp.h>
#include <faust/gui/MapUI.h>
#include <faust/gui/meta.h>

#include "harness.h"
#include "program.h"  // what the Faust compiler wrote

struct Voice {
    mydsp program;
    std::vector<FAUSTFLOAT> out;

    Voice(const Task& task, int key) : out(task.block) {
        MapUI controls;
        program.init(task.rate);
        program.buildUserInterface(&controls);
        controls.setParamValue("hertz", hertz(key));
        controls.setParamValue("gate", 1);
    }
    const FAUSTFLOAT* play() {
        FAUSTFLOAT* channel = out.data();
        program.compute(out.size(), nullptr, &channel);
        return channel;
    }
};

int main(int count, char** words) { return measure<Voice, FAUSTFLOAT>(Task(count, words)); }
