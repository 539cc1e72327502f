from qcrmut_gui import main

main()
