package io.transactors.durable;

import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.EnumSource;

/** Tests that hold on both stores. */
@ParameterizedClass
@EnumSource(Site.Kind.class)
abstract class Contract extends StoreTestBase {
    @org.junit.jupiter.params.Parameter
    Site.Kind kind;

    @Override
    final Site.Kind kind() {
        return kind;
    }
}
