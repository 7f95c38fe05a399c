package io.transactors.bench.measure;

import io.transactors.bench.input.BadInputException;
import picocli.CommandLine.Option;

/** The options by which every measuring command chooses its {@link Scale}. */
public final class ScaleOptions {
    @Option(names = "--quick", description = "Smaller inputs and fewer samples.")
    boolean quick;

    @Option(names = "--tiny", description = "Only checks the answers; the times mean nothing.")
    boolean tiny;

    public Scale scale() {
        if (quick && tiny) {
            throw new BadInputException("Give either --quick or --tiny, not both.");
        }
        return tiny ? Scale.TINY : quick ? Scale.QUICK : Scale.FULL;
    }
}
