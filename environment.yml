# conda env create -f environment.yml, from the root of the checkout.
# The libraries come by pip, since conda-forge may not have the versions of the lock.
name: limitbook
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - jupyterlab==4.7.0
      - papermill==2.7.0
      - nbconvert==7.18.0
      - numpy==2.4.6
      - scipy==1.17.1
      - pandas==3.1.2
      - matplotlib==3.11.2
      - -r requirements.lock
      - -e .
