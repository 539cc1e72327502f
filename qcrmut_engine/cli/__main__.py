from qcrmut_engine.cli import main

main()
