package io.transactors.waiting;

import org.junit.jupiter.api.AfterEach;

/** Gives each test a stage, and clears it before the audit looks. */
abstract class OnStage {
    final Stage stage = new Stage();

    @AfterEach
    void clearTheStage() {
        stage.close();
    }
}
